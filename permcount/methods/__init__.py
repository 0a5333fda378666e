"""The methods that count patterns, a folder each."""
