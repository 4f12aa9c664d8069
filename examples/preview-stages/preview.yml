# Copy this file to .github/workflows/preview.yml.
name: Preview

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]

# A stack takes one change at a time, so a later run waits for the earlier one.
concurrency: preview-${{ github.event.number }}

permissions:
  contents: read
  id-token: write
  pull-requests: write

jobs:
  preview:
    # A pull request from a fork gets no credentials.
    if: github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    env:
      STAGE: pr-${{ github.event.number }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: aws-actions/configure-aws-credentials@v4
        with:
          role-to-assume: ${{ vars.PREVIEW_ROLE }}
          aws-region: us-east-1
      - run: npm ci

      - name: Plan
        if: github.event.action != 'closed'
        run: npx sls plan --stage "$STAGE" --format markdown > "$RUNNER_TEMP/plan.md"
      - name: Comment
        if: always() && github.event.action != 'closed'
        run: gh pr comment ${{ github.event.number }} --body-file "$RUNNER_TEMP/plan.md"
        env:
          GH_TOKEN: ${{ github.token }}
      - name: Deploy
        if: github.event.action != 'closed'
        run: npx sls deploy --stage "$STAGE"

      - name: Remove
        if: github.event.action == 'closed'
        run: npx sls remove --stage "$STAGE"
