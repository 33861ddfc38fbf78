"""What users have in hand: drafts, the company and its saved days, and background jobs."""
