"""The sentence that states each setting in the methods paragraph."""

SENTENCES = {
    # What the expected cases allow for.
    "OUTCOMES": "The outcomes {outcomes} were scanned together, each against its own expected "
    "cases. A window's log likelihood ratio was the sum over the outcomes that lean its way "
    "(Kulldorff and others 2007).",
    "SERIES": "Each value of {series} made a series with its own expected cases. A window's log "
    "likelihood ratio was the sum over the series that lean its way (Kulldorff and others 2007).",
    "EXPECTED": "Expected cases were given, and were scaled to the total of cases.",
    "EXPECTED_FOR": "They had been worked out to allow for {EXPECTED_FOR}.",
    "STRATA": "Expected cases allowed for {strata} by indirect standardisation.",
    "COVARIATES": "Expected cases allowed for {covariates} by Poisson regression.",
    "ADJUSTING": "The data sets were strata of one outcome, each with its own expected cases. A "
    "window's log likelihood ratio was the sum over the strata that lean its way, less the sum "
    "over the others (Kulldorff and others 2007).",
    "KNOWN_RISKS": "Expected cases were multiplied by known relative risks, and a risk of 0 marked "
    "missing data.",
    "AREA_RATES": "Each area had its own rate, so a rate that is always high or low is no cluster.",
    "KEEP_AREA_CASES": "As in SaTScan, replicates did not keep each area's total of cases.",
    "TREND=steps": "Each {step} had its own rate, so a rise on the whole map is no cluster.",
    "TREND=loglinear": "Expected cases followed a fitted trend of {annual_change} a year.",
    "TREND=given": "Expected cases followed a given trend of {trend_percent:+.10g}% a year.",
    "TREND=quadratic": "Expected cases followed a fitted log-quadratic trend.",
    "TREND_LAG": "As in SaTScan, that curve was applied one {step} late.",
    "WEEKDAYS": "Expected cases allowed for the day of the week.",
    "VARIATION=extra": "The test allowed for extra variation in the counts. A count that expected "
    "e cases was taken to have the variance e(1 + φe), with φ fitted by Pearson's statistic. It "
    "had the weight 1/(1 + φe) in the likelihood ratio, and replicates were negative binomial. "
    "Cases, expected cases and risks are reported without the weights.",
    "WEIGHT": "Observations were weighted by {WEIGHT} (Huang and others 2009). So are their means "
    "and standard deviations.",
    "CATEGORIES": "The categories were, in order, {CATEGORIES}.",
    "CENSORED": "Times without an event were treated as censored.",
    "CASE_CENSORED": "Times without an event were treated as censored.",
    "TILT=x": "The ratio was log-linear in the value.",
    "TILT=x,x2": "The ratio was log-linear in the value and its square.",
    "TILT=x,logx": "The ratio was log-linear in the value and its logarithm.",
    "STATISTIC=lr": "Windows were ranked by their likelihood ratio statistic.",
    "STATISTIC=chi1": "Windows were ranked by the statistic χ1.",
    "STATISTIC=chi2": "Windows were ranked by the Wald statistic χ2.",
    "MISSING=zero": "Any missing counts of cases were taken as zero.",
    "MISSING=leave_out": "Any areas or rows with missing data were left out.",
    # The windows.
    "X_FIELD": "Coordinates were read from the fields {X_FIELD} and {Y_FIELD}.",
    "CENTRES": "This was a focused test: in the data and the replicates alike, windows were "
    "centred only on the sites in {CENTRES}, and distance was from a site's nearest point.",
    "NETWORK": "Distance was the shortest way along the lines of {NETWORK}, including the straight "
    "way from each centre to the nearest line. What could not be reached from a centre was in none "
    "of its windows.",
    "NETWORK_COST": "Each line cost its value of {NETWORK_COST} in place of its length, and the "
    "way to a line cost as much as the same length of that line.",
    "NETWORK_TOLERANCE": "A line that ended within {tolerance:,.10g} {unit} of another connected "
    "to it.",
    "NETWORK_FILE": "Distance was the shortest way along the links in {NETWORK_FILE}.",
    "NEIGHBOURS_FILE": "The centres, and the order in which places entered their windows, were "
    "those listed in {NEIGHBOURS_FILE}.",
    "MAX_SHARE": "A window held up to {max_share:.10g}% of {size}.",
    "MAX_AREAS": "A window had at most {max_areas:,} areas.",
    "MAX_RADIUS": "A window's areas lay within {max_radius:,.10g} {of_radius} of its centre.",
    "MAX_OTHER_SHARE": "It also held at most {max_other_share:.10g}% of a second population.",
    "MAX_SEMI_MINOR": "An ellipse's semi-minor axis was at most {max_semi_minor:,.10g} {unit}.",
    "ELLIPSES": "Beside circles, the ellipses had {ellipses}.",
    "WHOLE_PERIOD": "Each window was also tried over the whole study period, for purely spatial "
    "clusters.",
    "WHOLE_MAP": "The whole map was a window too, for a purely temporal cluster, which may overlap "
    "the others.",
    "MIN_CASES": "A high cluster needed at least {min_cases:g} cases.",
    "MIN_LOW_CASES": "A low cluster needed at least {min_low_cases:g} cases.",
    "MIN_RISK": "In the data and the replicates alike, a high cluster needed {risk} of at least "
    "{min_risk:.10g}{and_low}.",
    "MAX_RISK": "In the data and the replicates alike, a low cluster needed {risk} of at most "
    "{max_risk:.10g}.",
    "PENALTY": "The penalty for long ellipses was {penalty:.10g}.",
    "RESTRICT_ALPHA": "Under Tango's restricted likelihood ratio, only areas with a mid-p below "
    "{restrict_alpha:.10g} could be in a cluster.",
    "CELL_ALPHA": "An area was flagged if its own Poisson p-value was below {cell_alpha:.10g}.",
    "BETA": "The threshold for junctions was {beta:.10g}.",
    "NEIGHBOURS": "Which areas are neighbours was given by a list of links.",
    "CONTIGUITY=queen": "Polygons were neighbours if they shared a point.",
    "CONTIGUITY=rook": "Polygons were neighbours if they shared an edge.",
    "ALONG": "Points were neighbours if they were next to each other along the network.",
    "DELAUNAY": "Points were neighbours by Delaunay triangulation.",
    "TOLERANCE": "Gaps of up to {tolerance:,.10g} {unit} counted as touching.",
    # The inference.
    "DIRECTION=high": "Only high clusters were sought.",
    "DIRECTION=low": "Only low clusters were sought.",
    "DIRECTION=both": "High and low clusters were sought together.",
    "P_METHOD=rank": "P-values come from {replicates:,} Monte Carlo replicates (Dwass 1957) with "
    "seed {seed}, and allow for the whole search.",
    "P_METHOD=gumbel": "P-values are a Gumbel approximation (Abrams, Kleinman and Kulldorff 2010), "
    "fitted by moments to {replicates:,} Monte Carlo replicates with seed {seed}, and allow for "
    "the whole search.",
    "P_METHOD=automatic": "P-values come from up to {replicates:,} Monte Carlo replicates with "
    "seed {seed}, and allow for the whole search. The test was to stop once {stop_after:,} "
    "replicates had reached the most likely cluster (Besag and Clifford 1991).",
    "TAIL": "A cluster that fewer than 9 replicates reached got a Gumbel approximation (Abrams, "
    "Kleinman and Kulldorff 2010), fitted to them by moments.",
    "REPLICATES=0": "No replicates were drawn, so the clusters were not tested.",
    "UNFITTED": "No Gumbel curve could be fitted to those replicates.",
    "CORRECTION=storey": "Chi-square p-values became q-values over all distinct windows (Storey "
    "and Tibshirani 2003).",
    "CORRECTION=bonferroni": "Chi-square p-values were multiplied by the number of distinct "
    "windows (Bonferroni).",
    "ALPHA": "The significance level was {alpha:.10g}.",
    # What is reported.
    "SECONDARY=centres": "Secondary clusters are the best windows of other centres that {apart}.",
    "SECONDARY=remaining": "Secondary clusters are the best remaining windows that {apart}.",
    "SECONDARY=iterative": "Each significant cluster was taken off the map, and the rest scanned "
    "again with new replicates (Zhang, Assunção and Kulldorff 2010).",
    "SECONDARY=gini": "Of the sets of clusters that share no area, one for each limit on their "
    "size, that with the highest Gini coefficient is reported (Han and others 2016).",
    "SECONDARY=gini_and_ranked": "Secondary clusters are the best windows of other centres that "
    "{apart}. So is the set of clusters with the highest Gini coefficient (Han and others 2016).",
    "REPORTED_SHARE": "Only windows of up to {reported_share:.10g}% of the study were reported.",
    "REPORTED_RADIUS": "Only windows with a radius of up to {reported_radius:,.10g} {unit} were "
    "reported.",
    "REPORTED_OTHER_SHARE": "Only windows of up to {reported_other_share:.10g}% of the second "
    "population were reported.",
    "REPORTED_SEMI_MINOR": "Only ellipses with a semi-minor axis of up to "
    "{reported_semi_minor:,.10g} {unit} were reported.",
    "BORDER": "Border uncertainty is Oliveira's F (Oliveira and others 2018), from {border:,} "
    "multinomial redraws of the observed cases.",
    "JOINT_TEST": "The joint test (Takahashi and Shimadzu 2018) chose the number of clusters by an "
    "information criterion, and ranked its gain among those of the replicates.",
    "TASK=replay": "The scan was run for each {step} from {first_run}, on the cases up to then "
    "only. A signal had a recurrence interval of at least {min_recurrence:,.10g} days, and was "
    "ongoing if it shared an area and a time with one of the run before.",
    "TASK=power": "Each of {trials:,} trials, with seed {seed}, scattered {total_cases:,} cases at "
    "random, with the hot spot's risk multiplied by {relative_risk:.10g}, and ran this method. "
    "{served} P(l, s), its margins and the cost, in which a "
    "missed area counts {cost_ratio:.10g}, follow Tango and Takahashi 2005, and sensitivity and "
    "the error rate Wang and Yue 2013. Intervals are 95%: Wilson's for shares of trials, and by "
    "the delta method over trials for shares of areas and the cost. They leave out the error of "
    "the null replicates.",
    "SPREAD": "In each trial, each area's rate was also multiplied by a gamma variable with a mean "
    "of 1 and a standard deviation of {spread:.10g}.",
}
"""In the order of the paragraph. Each is said if its parameter, or its choice, plays a part."""
APART = {
    "no_centres": "neither hold a more likely cluster's centre nor are centred in one",
    "not_centred_inside": "are not centred in a more likely cluster",
    "not_around_centre": "do not hold a more likely cluster's centre",
    "not_both": "do not hold a more likely cluster's centre while being centred in that cluster",
}
"""What secondary clusters do under each rule of overlap."""
