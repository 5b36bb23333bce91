"""The heat supply of an industrial district."""
