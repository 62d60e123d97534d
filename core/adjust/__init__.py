"""Adjustments: from cases, people, strata and covariates to expected counts."""
