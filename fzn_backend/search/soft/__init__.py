"""What free search reads off the soft constraints: values, bounds and neighbourhoods."""
