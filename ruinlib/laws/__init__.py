"""Claim-size laws. They know nothing of ruin."""
