"""The files of actigraphs and other wearables."""
