destination: .build/site

template:
  bootstrap: 5

news:
  cran_dates: false

reference:
  - title: Start here
    contents:
      [ep_glm, ep_mixed, ep_smooths, ep_structured, ep_iterative, ep_glossary, ep_warnings,
       ep_combinations]
  - title: Families
    contents: [ep_families, ep_gamma]
  - title: Priors
    contents: [ep_priors, ep_default_prior, ep_normal, ep_adaptive, ep_exponential, ep_random]
  - title: Read a fit
    contents: [summary.ep_glm, ep_glm-methods, ep_glm-random, ep_inclusion, plot.ep_glm, plot.ep_ranef]
  - title: Check a fit
    contents: [ep_check, ep_sample, ep_glm-checks]
  - title: Predict and draw
    contents: [predict.ep_glm, ep_draws, as.matrix.ep_glm]
  - title: Compare models
    contents: [ep_compare, anova.ep_glm, ep_evidence, ep_glm-measures, update.ep_glm]
  - title: Other packages
    contents:
      [epreg-partners, ep_glm-tidiers, ep_glm-bayesplot, ep_glm-loo, ep_glm-draws, ep_glm-rstantools,
       ep_glm-marginaleffects, ep_glm-bayestestR, ep_glm-sandwich]
  - title: Data and settings
    contents: [ep_shards, ep_trim, ep_control, epreg-package, alzheimer]

articles:
  - title: Analyses
    navbar: Analyses
    contents: [epreg, workflow, analyses, checking, mixed, structured, selection, shards]
  - title: The method and its studies
    navbar: The method
    contents: [method, simulation, alzheimer, football]
