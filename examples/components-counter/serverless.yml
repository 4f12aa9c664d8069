name: counters
step: 2

first:
  component: ./counter
  inputs:
    step: ${step}

second:
  component: ./counter
  inputs:
    step: ${first.total}
