"""The functions of the public interface. docs/python.md describes them."""
