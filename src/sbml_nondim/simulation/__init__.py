"""Running models with libRoadRunner. Nothing here is loaded until it is used."""
