"""Sites compared on several criteria."""
