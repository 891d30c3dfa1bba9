"""Results over batches and time, as the dashboard and the portal both show them."""
