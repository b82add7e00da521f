"""Loading, the model file, and the contract that every model keeps."""
