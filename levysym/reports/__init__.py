"""What a run shows: in the terminal, as JSON, as a page and as a note."""
