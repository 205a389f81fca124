"""Writes orders-before.csv and orders-after.csv: two synthetic weeks of visits to a shop.

Two things differ in the second week:
- On Android in the EU, the checkout has broken, so few visits end in an order.
- A campaign brings three times the share of visits from ads, which order less often than others.
"""

import csv
import random
from pathlib import Path

ORDER_RATES = {"search": 0.45, "email": 0.45, "ads": 0.1}


def make_row(chance: random.Random, is_after: bool) -> dict[str, object]:
    region = chance.choices(["us", "eu", "apac"], [4, 4, 2])[0]
    device = chance.choice(["android", "ios", "web"])
    channel = chance.choices(list(ORDER_RATES), [5, 4, 4 if is_after else 1])[0]
    is_broken = is_after and region == "eu" and device == "android"
    has_ordered = chance.random() < ORDER_RATES[channel] * (0.1 if is_broken else 1)
    return {
        "region": region,
        "device": device,
        "channel": channel,
        "revenue": round(chance.lognormvariate(3.6, 0.3)) if has_ordered else 0,
    }


if __name__ == "__main__":
    chance = random.Random(1)
    for name, n_rows in (("before", 4000), ("after", 5200)):
        rows = [make_row(chance, name == "after") for _ in range(n_rows)]
        with Path(__file__).with_name(f"orders-{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
