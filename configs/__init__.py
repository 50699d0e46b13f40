"""Parameter sets and portfolios, as TOML."""
