"""Planning, one at a time, the parts that only soft constraints connect: a roster's employees."""
