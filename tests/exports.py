"""An export of eighteen columns as an order system gives it, for two vans of twenty stops."""

import pandas

EXPORT_RULES = {"capacity": 200, "speed": 30, "shift": "07:00-17:00", "depot_at": (53.55, 10.0)}


def write_export(path):
    """The first and the last order go to one door."""
    rows = [
        {
            "Order No": f"SO-{1000 + order}", "Customer No": f"C{7000 + door}",
            "Customer": f"Customer {door} Ltd", "Street": f"{door} Long Harbour Street",
            "Postcode": "20457", "City": "Hamburg", "Latitude": (5352 + door % 7) / 100,
            "Longitude": (995 + door // 7 * 2) / 100, "Weight (kg)": 10,
            "Delivery window": "08:00-16:00",
            "Service (min)": 5, "Contact phone": f"+49 (0)40 5550 {1000 + door}",
            "Email": f"orders{door}@shop.example", "Gate code": f"G{door}",
            "Invoice": f"INV-{order}", "Payment terms": "30 days net", "Sales rep": "North",
            "Delivery instructions": "Ring at the back door" * (order % 3 == 0),
        }
        for order, door in enumerate([*range(39), 0])
    ]  # fmt: skip
    pandas.DataFrame(rows).to_csv(path, index=False)
    return path
