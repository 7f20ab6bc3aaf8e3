"""What does one OpenStreetMap extract give: the places of addresses, roads and a background?

`extract` keeps what `indexing` and `router` prepare from it. `geocoder` looks up what `parsing`
makes of an address, and `corrections` overrides it.
"""
