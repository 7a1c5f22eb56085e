"""The day-by-day fishery model. It draws no random number and touches no file."""
