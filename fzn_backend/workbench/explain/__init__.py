"""Why the violation of a model's soft constraints cannot be lower, in the model's own names."""
