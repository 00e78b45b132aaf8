"""What flights would meet if an error moved them to another level or route."""
