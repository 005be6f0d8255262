"""Methods of covariances or spectra that the user already has."""
