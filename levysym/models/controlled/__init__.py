"""`ControlledProcess`: ruin, dividends, injections, refraction and Parisian problems. Read `model.py` first."""
