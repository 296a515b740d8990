library_sources += files(
  'equalise.c', 'loudness.c', 'measures.c', 'pair.c', 'select.c', 'upsample.c',
  'analysis/horizon.c', 'analysis/orders.c', 'analysis/sparsity.c',
  'gp/bands.c', 'gp/cells.c', 'gp/contradiction.c', 'gp/ensemble.c', 'gp/estimator.c', 'gp/features.c',
  'gp/field.c', 'gp/field_predict.c', 'gp/kernel.c', 'gp/kin.c', 'gp/kin_inputs.c', 'gp/learn.c',
  'gp/model.c', 'gp/population.c', 'gp/sites.c', 'gp/stencil.c', 'gp/synthesis.c', 'gp/weigh.c',
  'harmonic/aligned.c', 'harmonic/head_fit.c', 'harmonic/references.c', 'harmonic/rotate.c',
  'harmonic/settings.c', 'harmonic/spectra.c',
  'methods/ac.c', 'methods/align.c', 'methods/carrier.c', 'methods/ear.c', 'methods/gp.c',
  'methods/hybrid.c', 'methods/magnitude.c', 'methods/nearest.c', 'methods/sh.c', 'methods/sinc.c',
  'methods/time.c',
  'methods/circle/aligned.c', 'methods/circle/ring.c',
  'plan/plan.c', 'plan/search.c', 'plan/uncertainty.c',
)
