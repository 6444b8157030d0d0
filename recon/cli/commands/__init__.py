"""One module for each command, with a function of the same name. They import the model late."""
