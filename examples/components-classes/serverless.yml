name: notes
memory: 256

api:
  component: ./backend
  inputs:
    name: ${name}-api
    memory: ${memory}
    code: handler.js
