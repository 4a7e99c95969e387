"""The tutorial's steps from Python. It writes plan.xlsx and plan.html into the current folder."""

from pathlib import Path

import tfp_core as tfp

files = Path(__file__).parent / "en"
case = tfp.load_case(files, options=tfp.ReadOptions(train_size=55))

today = tfp.evaluate(case, tfp.load_plan(files / "todays_plan.csv", case))
cheapest = tfp.solve(case, "omad")
steady = tfp.solve(case.with_settings(target=0.95), "joint")

for name, plan in {"Today's": today, "Cheapest": cheapest, "Steady": steady}.items():
    print(f"{name}: {plan.cost:,.1f} car-hours a day, {plan.total:,.0f} with delay, holds {plan.satisfying_rate:.1%}")

tfp.export(steady, "plan.xlsx")
tfp.write_book(steady, "plan.html")
