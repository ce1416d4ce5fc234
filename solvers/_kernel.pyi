# The compiled proposer; its source is in kernel/.
PROPOSER: object
