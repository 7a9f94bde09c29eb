"""Numbers with error control, in Arb's ball arithmetic."""
