"""What a run does with the answers: read the data, choose the method, write the outputs."""
