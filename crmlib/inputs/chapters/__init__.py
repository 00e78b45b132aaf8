"""Which chapters a workspace lists, and what each one declares of itself."""
