"""The drawing behind `aoii.plot`. These modules import matplotlib."""
