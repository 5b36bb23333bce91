"""Units that prepare fuel or burn it."""
