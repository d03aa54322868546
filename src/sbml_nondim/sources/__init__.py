"""Where models come from: files, archives, encodings, Antimony and BioModels."""
