"""A dispatcher's plan for the next period, and the sheets that show it.

`dispatch` asks an agent, and `outlook` adds each customer's risk. `deliveries` holds the result as
data, which `delivery_plan` can show in these forms:

- `dispatch_tables`: for the terminal.
- `stop_table`: a row for each stop, for programs and spreadsheets.
- `printing/`: pages for the drivers and the dispatcher, in a workbook or a web page.
- `plan_pictures`: the map and the time line.

All take their dates, times and units from `wording`, and their warnings from `notices`.
"""

from .delivery_plan import DeliveryPlan, check_plan_path
from .dispatch import plan_deliveries

__all__ = ["DeliveryPlan", "check_plan_path", "plan_deliveries"]
