// Written by "sls dotenv --types". Run that again in place of editing this file.

interface FunctionEnvironments {
  place: {
    CURRENCY: 'EUR' | 'USD';
    LOG_LEVEL: 'debug' | 'info' | 'error';
    ORDERS_TABLE: string;
    PAYMENTS_QUEUE: string;
    /** Where customers see their orders */
    SHOP_URL?: string;
  };
  show: {
    CURRENCY: 'EUR' | 'USD';
    LOG_LEVEL: 'debug' | 'info' | 'error';
    ORDERS_TABLE: string;
    PAYMENTS_QUEUE: string;
    /** Where customers see their orders */
    SHOP_URL?: string;
  };
  bill: {
    CURRENCY: 'EUR' | 'USD';
    LOG_LEVEL: 'debug' | 'info' | 'error';
    ORDERS_TABLE: string;
    PAYMENTS_QUEUE: string;
    /** Where customers see their orders */
    SHOP_URL?: string;
  };
  charge: {
    CURRENCY: 'EUR' | 'USD';
    LOG_LEVEL: 'debug' | 'info' | 'error';
    ORDERS_TABLE: string;
    PAYMENTS_QUEUE: string;
    /** Signs each order */
    PAYMENT_KEY: string;
    /** Where customers see their orders */
    SHOP_URL?: string;
  };
}

/** A function's variables by its key, as in `process.env as FunctionEnv['api']`. */
export type FunctionEnv = FunctionEnvironments;

declare global {
  type FunctionEnv = FunctionEnvironments;

  namespace NodeJS {
    interface ProcessEnv {
      CURRENCY: 'EUR' | 'USD';
      LOG_LEVEL: 'debug' | 'info' | 'error';
      ORDERS_TABLE: string;
      PAYMENTS_QUEUE: string;
      /** Signs each order */
      PAYMENT_KEY?: string;
      /** Where customers see their orders */
      SHOP_URL?: string;
    }
  }
}
