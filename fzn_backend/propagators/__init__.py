"""One constraint a file. Each says what consistency it reaches and gives its reasons."""
