"""What commands share: options, printing and progress."""
