"""Methods in the time domain: lags, filters, fitted waves and surrogates."""
