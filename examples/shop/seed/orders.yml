- id: first
  price: 5 EUR
