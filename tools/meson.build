executable('fit_usual_head', 'fit_usual_head.c', dependencies: engine_dependency)
