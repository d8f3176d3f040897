version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # The services are named for the devices.
    - SERVICE_SUFFIX
    # All four devices share one envelope, so that one piece of code hosts any of them.
    - RPC_REQUEST_RESPONSE_UNIQUE
  ignore:
    - google
  ignore_only:
    # As in Google's API conventions, a call returns the resource itself.
    RPC_RESPONSE_STANDARD_NAME:
      - qswitch/control
breaking:
  use:
    - FILE
  ignore:
    - google
