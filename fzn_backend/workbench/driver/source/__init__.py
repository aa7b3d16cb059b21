"""Reading MiniZinc text, as far as the workbench needs to. MiniZinc itself judges its meaning."""
