"""Usage: notebook.py EXECUTED.ipynb

Checks what the example notebook showed: its figures, each once, and a last table that bears out its text.
"""
import json
import re
import sys
from pathlib import Path

cells = json.loads(Path(sys.argv[1]).read_bytes())["cells"]
shown = [output["data"] for cell in cells for output in cell.get("outputs", []) if "data" in output]
assert sum("image/png" in data for data in shown) == 2, "each of the two figures must be shown once"

table = "".join([data for data in shown if "text/html" in data][-1]["text/plain"])
print(table)
above_bound = {name: float(share) for name, share in re.findall(r"^(\S+).* ([+-][\d.]+)% ±", table, re.MULTILINE)}
assert above_bound["agent"] < above_bound["round-robin"] / 2, "the agent has not learnt"
assert abs(above_bound["controller"]) < 3, "the controller is not close to the bound"
