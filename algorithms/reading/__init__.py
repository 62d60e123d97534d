"""From a run's layers and tables to the study region and the model of its data."""
