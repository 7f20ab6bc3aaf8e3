"""How does a plan become one HTML file, with a map and a page for each driver?"""
