"""What should we buy? Questions of money over several days, each answered in a sentence with its evidence."""
