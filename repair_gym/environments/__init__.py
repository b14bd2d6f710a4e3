"""The two Gymnasium views of the simulator, alone and in batches."""
