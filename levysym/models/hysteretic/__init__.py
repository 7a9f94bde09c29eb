"""`HystereticQueue`: two inputs that take turns, joined by renewal-reward. Read `model.py` first."""
