"""What a careful chemist would check: facts from each raw run, and findings from those facts."""
