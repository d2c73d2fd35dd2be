"""The one way in for users' tables, matrices, graphs, images and seeds."""
