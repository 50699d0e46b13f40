"""Worker and coordinator actors, their driver and job submission."""
