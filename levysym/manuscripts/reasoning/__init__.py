"""Whether a link follows from its premises, or would after one small edit. `conclusions.reasoned` is the way in."""
