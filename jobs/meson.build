library_sources += files(
  'chain/chain.c', 'chain/choices.c', 'chain/doubts.c', 'chain/fit_request.c', 'chain/import.c', 'chain/measured.c',
  'chain/outcome.c', 'chain/place.c',
  'chain/provenance.c', 'chain/replace.c', 'chain/setup.c', 'chain/summary.c', 'chain/target.c', 'chain/windows.c',
)
