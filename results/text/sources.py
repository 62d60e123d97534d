"""The works that a report may cite, by the words that cite them."""

SOURCES = {
    "Kulldorff 1997": "Kulldorff M. A spatial scan statistic. Communications in Statistics: "
    "Theory and Methods 1997; 26: 1481-1496.",
    "Tango and Takahashi 2005": "Tango T, Takahashi K. A flexibly shaped spatial scan statistic "
    "for detecting clusters. International Journal of Health Geographics 2005; 4: 11.",
    "Tango's restricted": "Tango T. A spatial scan statistic scanning only the regions with "
    "elevated risk.",
    "Kulldorff and others 2006": "Kulldorff M, Huang L, Pickle L, Duczmal L. An elliptic spatial "
    "scan statistic. Statistics in Medicine 2006; 25: 3929-3943.",
    "Kulldorff, Huang and Konty 2009": "Kulldorff M, Huang L, Konty K. A spatial scan statistic "
    "for normally distributed data. 2009.",
    "Huang and others 2009": "Huang L, Tiwari R, Zuo J, Kulldorff M, Feuer E. Weighted normal "
    "spatial scan statistic for heterogeneous population data. Journal of the American Statistical "
    "Association 2009; 104: 886-898.",
    "Jung, Kulldorff and Klassen 2007": "Jung I, Kulldorff M, Klassen AC. A spatial scan "
    "statistic for ordinal data. Statistics in Medicine 2007; 26: 1594-1607.",
    "Huang, Kulldorff and Gregorio 2007": "Huang L, Kulldorff M, Gregorio D. A spatial scan "
    "statistic for survival data. Biometrics 2007; 63: 109-118.",
    "Jung, Kulldorff and Richard 2010": "Jung I, Kulldorff M, Richard OJ. A spatial scan statistic "
    "for multinomial data. Statistics in Medicine 2010; 29: 1910-1918.",
    "Kulldorff and others 2007": "Kulldorff M, Mostashari F, Duczmal L, Yih WK, Kleinman K, Platt "
    "R. Multivariate scan statistics for disease surveillance. Statistics in Medicine 2007; 26: "
    "1824-1833.",
    "Wang and Yue 2013": "Wang, Yue. A binary-based approach for detecting irregularly shaped "
    "clusters. International Journal of Health Geographics 2013; 12: 25.",
    "Wen and Kedem 2009": "Wen S, Kedem B. A semiparametric cluster detection method. "
    "International Journal of Health Geographics 2009; 8: 73.",
    "Storey and Tibshirani 2003": "Storey JD, Tibshirani R. Statistical significance for "
    "genome-wide studies. Proceedings of the National Academy of Sciences 2003; 100: 9440-9445.",
    "Abrams, Kleinman and Kulldorff 2010": "Abrams AM, Kleinman K, Kulldorff M. Gumbel based "
    "p-value approximations for spatial scan statistics. International Journal of Health "
    "Geographics 2010; 9: 61.",
    "Zhang, Assunção and Kulldorff 2010": "Zhang Z, Assunção R, Kulldorff M. Spatial scan "
    "statistics adjusted for multiple clusters. Journal of Probability and Statistics "
    "2010; 642379.",
    "Han and others 2016": "Han J, Zhu L, Kulldorff M, and others. Using Gini coefficient to "
    "determining optimal cluster reporting sizes for spatial scan statistics. International "
    "Journal of Health Geographics 2016; 15: 27.",
    "Oliveira and others 2018": "Oliveira FLP, Cançado ALF, de Souza G, Moreira GJP, Kulldorff M. "
    "Border analysis for spatial clusters. International Journal of Health Geographics 2018; "
    "17: 5.",
    "Takahashi and Shimadzu 2018": "Takahashi K, Shimadzu H. Multiple-cluster detection test for "
    "purely temporal disease clustering: integration of scan statistics and generalized linear "
    "models. PLoS ONE 2018; 13: e0207821.",
    "Kulldorff and others 1998": "Kulldorff M, Athas WF, Feuer EJ, Miller BA, Key CR. Evaluating "
    "cluster alarms: a space-time scan statistic and brain cancer in Los Alamos, New Mexico. "
    "American Journal of Public Health 1998; 88: 1377-1380.",
    "Kulldorff 2001": "Kulldorff M. Prospective time periodic geographical disease surveillance "
    "using a scan statistic. Journal of the Royal Statistical Society A 2001; 164: 61-72.",
    "Kulldorff and others 2005": "Kulldorff M, Heffernan R, Hartman J, Assunção R, Mostashari F. A "
    "space-time permutation scan statistic for disease outbreak detection. PLoS Medicine 2005; 2: "
    "e59.",
    "Patil and Taillie 2004": "Patil GP, Taillie C. Upper level set scan statistic for detecting "
    "arbitrarily shaped hotspots. Environmental and Ecological Statistics 2004; 11: 183-197.",
    "Besag and Clifford 1991": "Besag J, Clifford P. Sequential Monte Carlo p-values. Biometrika "
    "1991; 78: 301-304.",
    "Assunção and others 2006": "Assunção R, Costa M, Tavares A, Ferreira S. Fast detection of "
    "arbitrarily shaped disease clusters. Statistics in Medicine 2006; 25: 723-742.",
    "Costa, Assunção and Kulldorff 2012": "Costa MA, Assunção RM, Kulldorff M. Constrained "
    "spanning tree algorithms for irregularly-shaped spatial clustering. Computational Statistics "
    "& Data Analysis 2012; 56: 1771-1783.",
    "Duczmal and Assunção 2004": "Duczmal L, Assunção R. A simulated annealing strategy for the "
    "detection of arbitrarily shaped spatial clusters. Computational Statistics & Data Analysis "
    "2004; 45: 269-286.",
    "Dwass 1957": "Dwass M. Modified randomization tests for nonparametric hypotheses. Annals of "
    "Mathematical Statistics 1957; 28: 181-187.",
}
