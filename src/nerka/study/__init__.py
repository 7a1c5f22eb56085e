"""The whole study: joining its analyses' sections, and loading, starting and planning one."""
